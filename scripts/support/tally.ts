/** The outcome of several test runs and checks. */
export class Tally {
  private passed = 0;
  private failed = 0;
  private readonly failures: string[] = [];
  private readonly remarks: string[] = [];

  add(name: string, passed: number, failed: number): void {
    this.passed += passed;
    this.failed += failed;
    if (failed > 0) this.failures.push(name);
  }

  /** Something that the reader of the total should know. */
  remark(text: string): void {
    this.remarks.push(text);
  }

  /** Counts `step` as one check, which fails by throwing. */
  async check(name: string, step: () => unknown): Promise<void> {
    console.log(`\n== ${name}`);
    try {
      await step();
      this.add(name, 1, 0);
    } catch (error) {
      console.error((error as Error).message);
      this.add(name, 0, 1);
    }
  }

  /** Prints the total as the last line, and sets the exit status. */
  finish(): void {
    for (const text of this.remarks) console.log(`\n${text}`);
    if (this.failed > 0) console.log(`\nFailed in: ${this.failures.join(", ")}`);
    console.log(`\n${this.passed} passed, ${this.failed} failed`);
    process.exitCode = this.failed > 0 || this.passed === 0 ? 1 : 0;
  }
}
