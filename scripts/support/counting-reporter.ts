// Mocha's usual report, and its counts in a file, so that several runs can be added up.
import Mocha from "mocha";
import { writeFileSync } from "node:fs";

module.exports = class extends Mocha.reporters.Spec {
  constructor(runner: Mocha.Runner, options: Mocha.MochaOptions) {
    super(runner, options);
    runner.once("end", () => {
      const { passes: passed, failures: failed } = runner.stats!;
      writeFileSync(process.env.ASCENDC_TEST_COUNTS!, JSON.stringify({ passed, failed }));
    });
  }
};
