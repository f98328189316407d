// Words for scripting a model.
const call = (name, args) => ({ calls: [{ name, args }] });

export const bash = (command, timeout) => call("bash", { command, timeout });
export const read = (path, more) => call("read", { path, ...more });
export const search = (pattern, more) => call("search", { pattern, ...more });
export const write = (path, content) => call("write", { path, content });
export const edit = (path, old, replacement, all) => call("edit", { path, old, new: replacement, all });
export const ask = (question) => call("ask", { question });
export const submit = (result) => call("submit", { summary: "Did the work.", ...result });
export const propose = (setup, run) => call("submit", { setup, checks: [{ name: "test", run }] });
export const atOnce = (...replies) => ({ calls: replies.flatMap(({ calls }) => calls) });

/** The nth reply for the nth turn, and `submit` after the last. A function is given the request. */
export function byTurn(...replies) {
  return (request) => {
    const reply = replies[request.turn] ?? submit();
    return typeof reply === "function" ? reply(request) : reply;
  };
}

/** A reply that the test gives when it is ready. `asked` resolves once the request has come. */
export function held() {
  const gate = {};
  const answer = new Promise((resolve) => (gate.release = resolve));
  gate.asked = new Promise((arrived) => {
    gate.reply = () => {
      arrived();
      return answer;
    };
  });
  return gate;
}

export const refusal = (status, type, headers) => ({ status, headers, body: { error: { type, message: type } } });
