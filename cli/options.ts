import { InvalidArgumentError, Option } from "commander";
import { CHIPS, findChip } from "../simulator/chips/chips";
import { DEFAULT_LIMITS, type Limits } from "../simulator/limits";

/** What every command that simulates takes. */
export interface SimulationOptions {
  chip?: string;
  limit?: Partial<Limits>;
}

export function chipOption(): Option {
  return new Option("--chip <name>", "the chip, whatever the launch names").argParser((name) => {
    const chip = findChip(name);
    if (!chip) throw new InvalidArgumentError(`The chips are ${CHIPS.map((known) => known.name).join(", ")}.`);
    return chip.name;
  });
}

export function limitOption(): Option {
  return new Option("--limit <name=value>", "change a limit; may be repeated").argParser(
    (text, limits: Partial<Limits> = {}) => {
      const [name, value] = text.split("=");
      if (!Object.hasOwn(DEFAULT_LIMITS, name)) {
        throw new InvalidArgumentError(`The limits are ${Object.keys(DEFAULT_LIMITS).join(", ")}.`);
      }
      return { ...limits, [name]: /seconds$/i.test(name) ? parseSeconds(value) : parseCount(value) };
    },
  );
}

export function parseSeconds(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError("It must be a number above 0.");
  return value;
}

export function parseCount(text: string): number {
  const value = Number(text);
  if (!(value > 0 && Number.isInteger(value))) throw new InvalidArgumentError("It must be a whole number above 0.");
  return value;
}

export function parseKey(text: string): bigint {
  if (!/^(\d+|0x[\da-f]+)$/i.test(text)) throw new InvalidArgumentError("It must be a whole number.");
  return BigInt(text);
}

/** For an option that may be repeated. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
