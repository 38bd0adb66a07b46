/**
 * Runs one task at a time, and of those that come meanwhile only the last. So a fast pointer cannot queue up questions
 * whose answers nobody will see.
 */
export function latestOnly(): (task: () => Promise<void>) => void {
  let isBusy = false;
  let waiting: (() => Promise<void>) | undefined;
  const run = (task: () => Promise<void>): void => {
    if (isBusy) return void (waiting = task);
    isBusy = true;
    void task().finally(() => {
      const next = waiting;
      [isBusy, waiting] = [false, undefined];
      if (next) run(next);
    });
  };
  return run;
}
