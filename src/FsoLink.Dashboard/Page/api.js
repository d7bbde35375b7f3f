const SILENCE_LIMIT_MS = 2000;

// The token is in the fragment, which a browser sends to nobody.
const token = new URLSearchParams(location.hash.slice(1)).get("token") ?? "";
const headers = { Authorization: `Bearer ${token}` };

/** @param {string} route @param {RequestInit} request @returns {Promise<Status>} */
async function call(route, request) {
  const response = await fetch(`api/${route}`, { ...request, headers });
  const answer = await response.json();
  if (!response.ok) throw new RangeError(answer.error);
  return answer;
}

/** A refusal is a RangeError with the server's reason. @param {string} route @param {object} [body] */
export function post(route, body = {}) {
  return call(route, { method: "POST", body: JSON.stringify(body) });
}

/**
 * Follows the link, and goes on to the next that is served here.
 * @param {(status: Status) => void} onStatus
 * @param {(refusal: string | null) => void} onSilence
 */
export function follow(onStatus, onSilence) {
  /** @type {EventSource | undefined} */
  let events;
  let watchdog = 0;
  const expectNews = () => {
    clearTimeout(watchdog);
    watchdog = setTimeout(reconnect, SILENCE_LIMIT_MS);
  };

  function connect() {
    events = new EventSource(`api/events?token=${encodeURIComponent(token)}`);
    events.onmessage = message => {
      expectNews();
      onStatus(JSON.parse(message.data));
    };
    events.onerror = () => {
      events?.close();
      call("status", {}).then(() => null, error => error instanceof RangeError ? error.message : null).then(onSilence);
    };
    expectNews();
  }

  function reconnect() {
    if (events?.readyState !== EventSource.CLOSED) onSilence(null);
    events?.close();
    connect();
  }

  connect();
}
