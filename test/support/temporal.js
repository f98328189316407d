import { Client, Connection } from "@temporalio/client";

/** Returns what `read` finds out from a workflow's handle. */
export async function withWorkflow(address, id, read) {
  const connection = await Connection.connect({ address, channelArgs: { "grpc.enable_http_proxy": 0 } });
  try {
    return await read(new Client({ connection }).workflow.getHandle(id));
  } finally {
    await connection.close();
  }
}
