import { Client, Connection } from "@temporalio/client";

/** Returns what `read` finds out from a workflow's handle. */
export function withWorkflow(address, id, read) {
  return withClient(address, (client) => read(client.workflow.getHandle(id)));
}

/** The size of each execution of a workflow. */
export function historiesOf(address, id) {
  return withClient(address, async (client) => {
    const sizes = [];
    for await (const { historyLength, historySize } of client.workflow.list({ query: `WorkflowId = "${id}"` }))
      sizes.push({ events: historyLength, bytes: historySize ?? 0 });
    return sizes;
  });
}

async function withClient(address, work) {
  const connection = await Connection.connect({ address, channelArgs: { "grpc.enable_http_proxy": 0 } });
  try {
    return await work(new Client({ connection }));
  } finally {
    await connection.close();
  }
}
