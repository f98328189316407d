import { ErrorCode, type Msg, NatsError } from "nats";
import { messageOf, Refusal, Untimely } from "../../schemas/failure.ts";
import type { Connection } from "./connection.ts";
import { parseJson } from "./stream.ts";

/** `nobody` listens on the subject. Whoever is `silent` may be frozen, busy or cut off, and may yet act on it. */
export type Answered<T> = { value: T } | "nobody" | "silent";

interface Receipt<T> {
  value: T;
  refusal?: string;
  isUntimely?: boolean;
  error?: string;
}

/** Asks a live process. Throws its `Refusal`. */
export async function request<T>(
  { nats }: Connection,
  subject: string,
  question: unknown,
  timeout: number,
): Promise<Answered<T>> {
  let receipt: Receipt<T>;
  try {
    receipt = parseJson((await nats.request(subject, JSON.stringify(question), { timeout })).data) as Receipt<T>;
  } catch (error) {
    return error instanceof NatsError && error.code === ErrorCode.NoResponders ? "nobody" : "silent";
  }
  if (receipt.refusal) throw new (receipt.isUntimely ? Untimely : Refusal)(receipt.refusal);
  return receipt.error ? "silent" : { value: receipt.value };
}

/** Of all who serve a subject, one gets each question. Returns the way to stop. */
export async function serve(
  connection: Connection,
  subject: string,
  answer: (question: unknown) => unknown,
): Promise<() => void> {
  const { nats } = connection;
  const respond = async (message: Msg): Promise<void> => {
    let receipt: Partial<Receipt<unknown>>;
    try {
      receipt = { value: await answer(parseJson(message.data)) };
    } catch (error) {
      receipt =
        error instanceof Refusal
          ? { refusal: error.message, isUntimely: error instanceof Untimely }
          : { error: messageOf(error) };
    }
    if (!nats.isClosed()) message.respond(JSON.stringify(receipt));
  };
  const subscription = nats.subscribe(subject, {
    queue: "workers",
    callback: (error, message) => void (error || respond(message)),
  });
  await connection.patiently(() => nats.flush());
  return () => subscription.unsubscribe();
}
