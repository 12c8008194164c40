// Calls to the editor's server. The address is relative to this module's, and so carries the token.

const LOST = {
  message: "The editor's server does not answer.",
  hint: "Is rbd edit still running in its terminal?",
  lost: true,
};

/** Post a request. Return the JSON reply, `{blob, name}` for a file, or `{fault}`. This never throws. */
export async function call(name, body = {}) {
  try {
    const response = await fetch(new URL(`../api/${name}`, import.meta.url), {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    });
    if (!response.ok) return { fault: await refusal(response) };
    const disposition = response.headers.get("Content-Disposition");
    if (disposition) return { blob: await response.blob(), name: fileName(disposition) };
    return await response.json();
  } catch {
    return { fault: LOST };
  }
}

async function refusal(response) {
  // A server that was started again on the same port has another token.
  if (response.status === 401 || response.status === 403) return LOST;
  const text = await response.text();
  if (response.headers.get("Content-Type")?.includes("json")) {
    const fault = JSON.parse(text).fault;
    if (fault) return fault;
  }
  return { message: `The server refused the request (${response.status}).`, hint: text.slice(0, 300) };
}

function fileName(disposition) {
  const encoded = /filename\*=utf-8''([^;]+)/i.exec(disposition);
  if (encoded) return decodeURIComponent(encoded[1]);
  return /filename="?([^";]+)/.exec(disposition)?.[1] ?? "download";
}
