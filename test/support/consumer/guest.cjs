// A user's script, which prints what the library has done, and what it has changed of the process.
const fs = require("node:fs");

const snapshot = () => ({
  globals: Reflect.ownKeys(globalThis).map(String),
  signals: process.eventNames().filter((name) => String(name).startsWith("SIG")),
  functions: [process.emit, process.reallyExit, process.cwd, process.chdir, fs.close, fs.closeSync].map(String),
  cwd: process.cwd(),
  env: { ...process.env },
});

async function main() {
  const [cwd, home] = process.argv.slice(2);
  // Node adds globals of its own at the first use of these.
  void [Response, Headers];
  const before = snapshot();
  const pending = () => [process.getActiveResourcesInfo(), process.eventNames().map(String)].join();
  const idle = pending();
  const library = require("waggle");
  const isIdle = pending() === idle;
  const isOneCopy = (await import("waggle")).Refusal === library.Refusal;
  const waggle = await library.connect({ cwd, home, env: { WAGGLE_MODEL: "openai-chat/scripted" } });
  const { id } = await waggle.startRun({ task: "Make double() double", pipeline: "fast" });
  const following = (async () => {
    for await (const _ of waggle.followChannel({ channel: "silent" }));
    return "ended";
  })();
  const run = await waggle.awaitRun({ run: id });
  await Promise.all([waggle.getDiff({ run: id }), waggle.getFleet()]);
  const during = snapshot();
  await waggle.close();
  const report = { before, during, isIdle, isOneCopy, run, exports: Object.keys(library), loop: await following };
  console.log(JSON.stringify(report));
}

main();
