/**
 * A resource that all cores share, such as the memory. Requests spread unevenly over its channels, so they begin to
 * queue before it is full: at a steady load between 0 and 1, each waits `scale × (1 / √(1 − load²) − 1)` cycles.
 */
export class SharedLink {
  /** Cycles of service that are owed. */
  private backlog = 0;
  private time = 0;

  constructor(private readonly scale: number) {}

  /** How long a request that arrives at `time` waits. */
  waitAt(time: number): number {
    const { scale } = this;
    let { backlog } = this;
    let stay = Math.sqrt(scale * scale + backlog * backlog);
    // By Little's law the backlog drains at backlog / stay, which never exceeds the full rate.
    for (let left = time - this.time; left > 0 && backlog > 0.01;) {
      const step = Math.min(left, stay / 4);
      backlog -= (step * backlog) / stay;
      stay = Math.sqrt(scale * scale + backlog * backlog);
      left -= step;
    }
    this.backlog = backlog;
    this.time = Math.max(this.time, time);
    return stay - scale;
  }

  add(serviceCycles: number): void {
    this.backlog += serviceCycles;
  }
}
