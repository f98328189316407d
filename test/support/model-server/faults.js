/**
 * What is rejected whatever the format. An entry is `{role, text}`, with `calls: [{id, name, json}]` from the
 * assistant and `callId` from a tool.
 */
export function commonFaults(body, entries) {
  return [...settingFaults(body), ...callFaults(entries), ...pairingFaults(entries)];
}

function* settingFaults(body) {
  if (body.stream !== true) yield "Only streaming requests are served";
  for (const setting of ["temperature", "top_p", "top_k"]) if (setting in body) yield `Unsupported setting: ${setting}`;
  const choice = body.tool_choice?.type ?? body.tool_choice ?? "auto";
  if (choice !== "auto" && choice !== "none") yield "tool_choice may not force a call";
  if (body.tools?.length === 0) yield "tools may not be an empty list";
  if (hasLoneSurrogate(body)) yield "The body holds half of a surrogate pair";
}

function* callFaults(entries) {
  const calls = entries.flatMap((entry) => entry.calls ?? []);
  const ids = calls.map((call) => call.id);
  for (const [position, { id, name, json }] of calls.entries()) {
    if (!id) yield `A call to ${name} lacks an id`;
    else if (ids.indexOf(id) < position) yield `Two calls share the id ${id}`;
    if (!name) yield `The call ${id} lacks a name`;
    if (!isJsonObject(json)) yield `The arguments of ${id} are not a JSON object`;
  }
}

function* pairingFaults(entries) {
  let awaited = [];
  const unanswered = () => awaited.map((id) => `No result follows the call ${id}`);
  for (const { role, calls = [], callId } of entries) {
    if (role === "tool") {
      if (!awaited.includes(callId)) yield `No call awaits the result ${callId}`;
      awaited = awaited.filter((id) => id !== callId);
    } else {
      yield* unanswered();
      awaited = calls.map((call) => call.id);
    }
  }
  yield* unanswered();
}

function hasLoneSurrogate(value) {
  if (typeof value === "string") return !value.isWellFormed();
  return typeof value === "object" && value !== null && Object.values(value).some(hasLoneSurrogate);
}

function isJsonObject(json) {
  try {
    JSON.parse(json);
    return json.trimStart().startsWith("{");
  } catch {
    return false;
  }
}
