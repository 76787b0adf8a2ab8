// The WebSocket to the console node: sections of state come in, and commands go out.

const LONGEST_SILENCE = 1000;
const GIVE_UP_AFTER = 5000;
const RETRY_AFTER = 500;

export class Link extends EventTarget {
  /** The newest of every section. Emptied when the link is lost, so nothing stale looks live. */
  live = {};
  /** "connecting", "live" or "lost". A "change" event follows each frame and each loss. */
  status = "connecting";
  #socket;
  #held = {};
  #heardAt = performance.now();
  #waiting = new Map();
  #lastId = 0;

  constructor() {
    super();
    this.#connect();
    setInterval(() => this.#watch(), 100);
  }

  /** Resolves with `{ok, text}`. Nothing is ever kept to be sent later. */
  ask(name, values = {}) {
    const id = ++this.#lastId;
    if (!this.tell(name, { ...values, id })) {
      return Promise.resolve({ ok: false, text: "This page has no link, so nothing was sent" });
    }
    return new Promise((resolve) => this.#waiting.set(id, resolve));
  }

  tell(name, values) {
    const isOpen = this.#socket?.readyState === WebSocket.OPEN;
    if (isOpen) this.#socket.send(JSON.stringify({ ...values, do: name }));
    return isOpen;
  }

  #connect() {
    this.#socket = new WebSocket(new URL("live", location.href).href.replace(/^http/, "ws"));
    this.#socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    this.#socket.onclose = () => this.#drop();
    this.#heardAt = performance.now();
  }

  #receive(message) {
    if ("answer" in message) {
      this.#waiting.get(message.answer)?.(message);
      this.#waiting.delete(message.answer);
      return;
    }
    this.#heardAt = performance.now();
    this.#socket.send(JSON.stringify({ seen: message.frame }));
    this.#announce("live", Object.assign(this.#held, message.sections));
  }

  #watch() {
    const silence = performance.now() - this.#heardAt;
    if (this.#socket && silence > GIVE_UP_AFTER) this.#drop();
    else if (this.status === "live" && silence > LONGEST_SILENCE) this.#announce("lost", {});
  }

  #drop() {
    this.#socket.onmessage = this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    this.#held = {};
    for (const resolve of this.#waiting.values()) {
      resolve({ ok: false, text: "The link was lost before an answer came" });
    }
    this.#waiting.clear();
    this.#announce("lost", {});
    setTimeout(() => this.#connect(), RETRY_AFTER);
  }

  #announce(status, live) {
    Object.assign(this, { status, live });
    this.dispatchEvent(new Event("change"));
  }
}
