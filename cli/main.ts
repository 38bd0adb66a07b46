// The `ascendc` command. Each subcommand is loaded on demand, so that a run does not wait for the TypeScript compiler.
import { Command, CommanderError, Option } from "commander";
import manifest from "../package.json";
import { chipOption, collect, limitOption, parseCount, parseKey, parseSeconds } from "./options";
import { EXIT_USAGE, UsageError } from "./usage";

function formatOption(...choices: string[]): Option {
  return new Option("--format <format>", "the form of what goes to stdout").choices(choices).default("text");
}

function createProgram(finish: (status: Promise<number>) => Promise<void>): Command {
  const program = new Command("ascendc")
    .description("Checks, runs and profiles Ascend C-style kernels without a chip. All times are estimates.")
    .version(manifest.version)
    .exitOverride();
  const simulating = (name: string, description: string): Command =>
    program.command(name).description(description).addOption(chipOption()).addOption(limitOption());

  simulating("check", "report what the editor shows: the static read, then a dry run of each launch")
    .argument("<path...>", "kernel files, or folders to search for them")
    .option("--static", "run no kernel code")
    .addOption(formatOption("text", "json", "sarif"))
    .action(async (paths, options) => finish((await import("./check")).check(paths, options)));

  simulating("run", "run launches with values, and compare their outputs")
    .argument("<file>", "a *.asc.ts file")
    .option("--launch <name>", "run only this launch; may be repeated", collect)
    .option("--no-values", "make a dry run: addresses, hazards and times only")
    .option("--out <dir>", "write outputs, a trace, the profiler's CSV files and an HTML report")
    .option("--timeout <seconds>", "stop a launch after this long", parseSeconds)
    .option("--threads <count>", "how many threads compute values; the results do not depend on it", parseCount)
    .addOption(formatOption("text", "json"))
    .action(async (file, options) => finish((await import("./run")).run(file, options)));

  simulating("sweep", "dry-run a grid of launches, and rank its points")
    .argument("<file>", "a *.asc.ts file")
    .option("--name <name>", "run only this sweep")
    .addOption(formatOption("text", "json"))
    .action(async (file, options) => finish((await import("./sweep")).sweep(file, options)));

  simulating("debug", "run one launch in this process, for a Node debugger to step")
    .argument("<file>", "a *.asc.ts file")
    .option("--launch <name>", "the launch; by default the first")
    .option(
      "--core <core>",
      'where breakpoints stop: a block index such as "3", or in a MIX kernel "cube3" or "vector6"',
      "0",
    )
    .action(async (file, options) => finish((await import("./debug")).debug(file, options)));

  simulating("import", "translate real Ascend C to TypeScript")
    .argument("<file>", "a .cpp or .asc file")
    .requiredOption("--out <file>", "the *.asc.ts file to write")
    .option("--force", "replace the file if it exists")
    .option("--define <name=value>", "a macro that the build would define; may be repeated", collect)
    .option("--template-arg <value>", "the kernel's next template argument; may be repeated", collect)
    .option("--tiling-key <key>", "what TILING_KEY_IS compares with", parseKey)
    .action(async (file, options) => finish((await import("./import")).importKernel(file, options)));

  simulating("export", "write a kernel as Ascend C, with a host program for one launch")
    .argument("<file>", "a *.asc.ts file")
    .requiredOption("--out <dir>", "the folder to write")
    .option("--launch <name>", "the launch; by default the first")
    .option("--force", "replace files that exist")
    .action(async (file, options) => finish((await import("./export")).exportKernel(file, options)));

  program
    .command("lsp")
    .description("serve any editor; launches run only if initializationOptions.trusted is true")
    .requiredOption("--stdio", "speak LSP on stdin and stdout")
    .addOption(new Option("--clientProcessId <pid>").hideHelp())
    .action(async () => (await import("./lsp")).serve());

  return program;
}

async function main(): Promise<void> {
  // A reader such as `head` may close the pipe early, which is no fault.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || process.exit(EXIT_USAGE));
  try {
    await createProgram(async (status) => void (process.exitCode = await status)).parseAsync();
  } catch (thrown) {
    if (thrown instanceof CommanderError) return void (process.exitCode = thrown.exitCode === 0 ? 0 : EXIT_USAGE);
    const isExpected = thrown instanceof UsageError || (thrown instanceof Error && "syscall" in thrown);
    process.stderr.write(`ascendc: ${isExpected ? thrown.message : ((thrown as Error)?.stack ?? thrown)}\n`);
    process.exitCode = EXIT_USAGE;
  }
}

void main();
