// "npm start -- ARGS" is "waggle ARGS", in the folder where it was typed. With no arguments it is the demo.
await import("./prepare.js");
process.chdir(process.env.INIT_CWD ?? ".");
if (process.argv.length === 2) process.argv.push("demo");
await import("../dist/waggle.js");
