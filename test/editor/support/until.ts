import { setTimeout as sleep } from "node:timers/promises";

/** Long, because a test must not fail just because its machine is busy. */
export const PATIENCE_MILLISECONDS = Number(process.env.ASCENDC_TEST_PATIENCE ?? 120) * 1000;

/** Repeats `attempt` until it neither throws nor gives undefined, null or false. It may hold assertions. */
export async function until<T>(what: string, attempt: () => T | Promise<T>, milliseconds = PATIENCE_MILLISECONDS) {
  const deadline = Date.now() + milliseconds;
  for (;;) {
    let failure = "";
    try {
      const value = await attempt();
      if (value !== undefined && value !== null && value !== false) return value as Exclude<NonNullable<T>, false>;
    } catch (error) {
      failure = `\n${(error as Error).message}`;
    }
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}.${failure}`);
    await sleep(250);
  }
}
