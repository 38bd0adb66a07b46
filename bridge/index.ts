import type { Limits } from "../simulator/limits";
import type { Finding } from "../simulator/rules/findings";

export interface ImportOptions {
  chip?: string;
  defines?: Record<string, unknown>;
  templateArgs?: readonly unknown[];
  tilingKey?: number | bigint;
  unsaved?: Record<string, string>;
  limits?: Partial<Limits>;
}

export async function importCpp(path: string, _options: ImportOptions = {}): Promise<{ text: string; findings: Finding[] }> {
  throw new Error(`${path}: this build has no translator.`);
}
