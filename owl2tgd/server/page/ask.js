// Sends requests to the server. Aborting one makes the server cancel its query.

let semantics = "";

/** Sets what later queries mean. */
export function choose(name) {
  semantics = name;
}

export async function post(path, body, headers, signal) {
  let response;
  try {
    response = await fetch(`${path}?semantics=${semantics}`, { method: "POST", body, headers, signal });
  } catch (error) {
    throw signal?.aborted ? error : new Error("the server cannot be reached; is it still running?");
  }
  if (!response.ok) throw new Error((await response.text()).trim() || `the server answered ${response.status}`);
  return response;
}

export async function ask(view, query = "", answer = {}, signal = undefined) {
  const headers = { "Content-Type": "application/json" };
  return (await post(`page/${view}`, JSON.stringify({ query, answer }), headers, signal)).json();
}
