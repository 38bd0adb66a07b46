import { unsupported } from "../rules/calls/unsupported";
import { kernelError } from "../rules/launch/kernel-error";
import type { Rule } from "../rules/rule";
import { t } from "../text";
import VENDOR_NAMES from "./vendor-names.json";

const vendorNames = new Set<string>(VENDOR_NAMES);

/** Whether the vendor's API has a function, type or method of this name. */
export function isVendorName(name: string): boolean {
  return vendorNames.has(name);
}

/** The finding for a name that "ascendc" does not have. */
export function describeMissingName(name: string): { rule: Rule; message: string } {
  return isVendorName(name)
    ? { rule: unsupported, message: t("{0} is part of Ascend C, but the Workbench does not support it.", name) }
    : { rule: kernelError, message: t('"ascendc" has no {0}. Check the spelling.', name) };
}
