export function refusal(status, message) {
  return { status, body: { message } };
}

export function invalid(message) {
  return { status: 422, body: { message: "Validation Failed", errors: [{ code: "custom", message }] } };
}

/** Marks an answer that does not come from `emulate`, so that it can be held to GitHub's description. */
export function invented(answer) {
  return { status: 200, ...answer, isInvented: true };
}
