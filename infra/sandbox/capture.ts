import type { CommandResult } from "../../schemas/command.ts";

const CODE_LENGTH = 3;

/** Keeps the head and the tail of a command's output in bounded memory, and watches for the mark that ends it. */
export class Capture {
  readonly #head: Buffer[] = [];
  readonly #tail: Buffer[] = [];
  #headBytes = 0;
  #tailBytes = 0;
  #totalBytes = 0;
  /** The last few bytes, which may be the start of the mark. */
  #held: Buffer = Buffer.alloc(0);
  #exitCode: number | null = null;

  constructor(
    private readonly mark: string,
    private readonly keepBytes: number,
  ) {}

  /** Returns true once the mark and its exit code have come. */
  take(chunk: Buffer): boolean {
    const bytes = Buffer.concat([this.#held, chunk]);
    const at = bytes.indexOf(this.mark);
    const ending = this.mark.length + CODE_LENGTH;
    const isOver = at >= 0 && at + ending <= bytes.length;
    const end = isOver ? at : Math.max(0, bytes.length - ending);
    this.#keep(bytes.subarray(0, end));
    this.#held = isOver ? Buffer.alloc(0) : bytes.subarray(end);
    if (isOver) {
      const code = Number(bytes.toString("latin1", at + this.mark.length, at + ending));
      this.#exitCode = Number.isNaN(code) ? null : code;
    }
    return isOver;
  }

  result(): Omit<CommandResult, "timedOut"> {
    this.#keep(this.#held);
    const skippedBytes = Math.max(0, this.#totalBytes - this.keepBytes);
    const exitCode = this.#exitCode;
    if (!skippedBytes)
      return { exitCode, head: Buffer.concat([...this.#head, ...this.#tail]), tail: Buffer.alloc(0), skippedBytes };
    const tail = Buffer.concat(this.#tail).subarray(this.#tailBytes - (this.keepBytes - this.#headBytes));
    return { exitCode, head: Buffer.concat(this.#head), tail, skippedBytes };
  }

  #keep(bytes: Buffer): void {
    const half = Math.floor(this.keepBytes / 2);
    const room = Math.min(half - this.#headBytes, bytes.length);
    this.#totalBytes += bytes.length;
    if (room > 0) this.#head.push(bytes.subarray(0, room));
    this.#headBytes += room;
    if (room === bytes.length) return;
    this.#tail.push(bytes.subarray(room));
    this.#tailBytes += bytes.length - room;
    while (this.#tail[0] && this.#tailBytes - this.#tail[0].length >= this.keepBytes - half) {
      this.#tailBytes -= this.#tail[0].length;
      this.#tail.shift();
    }
  }
}
