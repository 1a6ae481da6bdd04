/** The API is wherever this page is, under whatever prefix. */
const ROOT = location.origin + location.pathname.replace(/\/?$/, "/");
let statedRoot = ROOT; // where the API's links say that it is

/** Rejects with a sentence for the user, unless it was aborted. */
async function request(url, { body, signal } = {}) {
  const post = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  const response = await fetch(new URL(url, ROOT), { signal, ...post }).catch(() => null);
  const answer = await response?.json().catch(() => null);
  signal?.throwIfAborted();
  if (!response) throw new Error("The server did not answer.");
  if (response.ok && answer) return answer;
  throw new Error(answer?.description ?? `The server's answer (HTTP ${response.status}) could not be read.`);
}

const linkOf = (document, rel) => document?.links?.find((each) => each.rel === rel);

/** A catalog's href as a web address, or null for any other kind: s3:, a path of GDAL's, javascript:. */
function webAddress(href) {
  if (!/^https?:\/\//i.test(href)) return null;
  try {
    return new URL(href.startsWith(`${statedRoot}collections/`) ? ROOT + href.slice(statedRoot.length) : href);
  } catch {
    return null;
  }
}

const isHere = (url) => url?.origin === location.origin;

/** A link, or plain text if the href is no web address. */
function anchor(href, text) {
  const url = webAddress(href);
  return url ? Object.assign(element("a", "", text), { href: url }) : element("span", "", text);
}
