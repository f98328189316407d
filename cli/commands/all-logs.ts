export { logs as allLogs } from "./logs.ts";
