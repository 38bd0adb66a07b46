/** A module receives each hook under this prefix. */
export const HOOK_PREFIX = "$ascendc$";

/** The index of a module's first site. */
export const SITE_BASE = `${HOOK_PREFIX}base`;
