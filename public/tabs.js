// What the wallet's tabs must agree on, and when one has been left alone.

const LOCK_ALL = "sealmark.lock";

/**
 * Waits until no other tab is at work on `key`, and gives the function that ends this tab's turn.
 *
 * Each process has a copy of local storage that lags a little. So a tab leaves a lock named after
 * what it stored, and the next waits until it sees the same.
 * @param {string} key
 * @returns {Promise<() => void>}
 */
export function takeTurn(key) {
  const { locks } = navigator;
  if (!locks) return Promise.resolve(() => {});
  const pause = (/** @type {number} */ milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  const mark = () => `${key} stored ${localStorage.getItem(key)?.match(/sha256:[\w-]+/)}`;
  /** @type {(name: string, milliseconds: number) => Promise<void>} */
  const hold = (name, milliseconds) =>
    new Promise((held) => locks.request(name, { steal: true }, () => (held(), pause(milliseconds))).catch(() => held()));

  return new Promise((begin) => {
    const turn = async () => {
      const marks = ((await locks.query()).held ?? []).flatMap(({ name }) => (name?.startsWith(`${key} stored `) ? [name] : []));
      for (let tries = 0; tries < 100 && marks.length > 0 && !marks.includes(mark()); tries += 1) await pause(10);
      await new Promise((end) => begin(() => end(undefined)));
      await Promise.all(marks.map((name) => locks.request(name, { steal: true }, () => {})));
      await hold(mark(), 2000);
    };
    // Where storage is blocked, so are locks. The caller finds that out for itself.
    locks.request(key, turn).catch(() => begin(() => {}));
  });
}

/**
 * Calls `lock` after so long without input, and when another tab is locked by hand.
 * @param {number} idleMilliseconds
 * @param {() => void} lock
 */
export function lockWhenLeft(idleMilliseconds, lock) {
  let lastInput = Date.now();
  // Timers stop while a phone sleeps, so the clock is also read before any input counts.
  const check = () => Date.now() - lastInput >= idleMilliseconds && lock();
  for (const type of ["pointerdown", "keydown", "input", "wheel"]) {
    addEventListener(type, () => (check(), (lastInput = Date.now())), { capture: true, passive: true });
  }
  document.addEventListener("visibilitychange", check);
  setInterval(check, 5000);
  new BroadcastChannel(LOCK_ALL).onmessage = lock;
}

export function lockOtherTabs() {
  const channel = new BroadcastChannel(LOCK_ALL);
  channel.postMessage(null);
  channel.close();
}
