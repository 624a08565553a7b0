// The board's source of answers: the running service. `recording.js` is the report's.

const PATIENCE_MS = 10000;

/** `status` is the HTTP status, where there was one. */
export class NoAnswer extends Error {
  constructor(status) {
    super("The service gave no answer.");
    this.status = status;
  }
}

async function get(route, query = {}) {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  const reply = await fetch(`board/${route}?${new URLSearchParams(query)}`, { signal }).catch(() => null);
  const answer = reply?.ok ? await reply.json().catch(() => undefined) : undefined;
  if (answer === undefined) throw new NoAnswer(reply?.status);
  return answer;
}

function remembered(answers, route, query) {
  const key = JSON.stringify([route, query]);
  if (!answers.has(key)) {
    answers.set(key, get(route, query));
    answers.get(key).catch(() => answers.delete(key));
  }
  return answers.get(key);
}

/** Answers are dropped only after a new pulse, so the last ones stay in view while the service is away. */
export function service() {
  const untilNextPulse = new Map();
  const untilNextRevision = new Map();
  let revision;
  return {
    isLive: true,
    async pulse() {
      const pulse = await get("pulse", revision ? {} : { at_once: true });
      untilNextPulse.clear();
      if (pulse.revision !== revision) untilNextRevision.clear();
      revision = pulse.revision;
      return pulse;
    },
    day: (date) => remembered(untilNextRevision, "day", { date }),
    solves: () => remembered(untilNextPulse, "solves"),
    changes: () => remembered(untilNextPulse, "changes"),
    inForce: () => remembered(untilNextPulse, "in-force"),
    crews: () => remembered(untilNextPulse, "crews"),
    feeds: () => remembered(untilNextPulse, "feeds"),
    tasks: (text) => remembered(untilNextPulse, "tasks", { text }),
    task: (id) => remembered(untilNextPulse, "task", { id }),
  };
}
