/** Thrown through the user's code to end a core's turn. It is no Error, because a stack trace would be wasted. */
export class Interrupt {
  constructor(
    /**
     * - "suspend": the core needs something from another core; it is replayed later.
     * - "exit": the core runs no more of the kernel's code.
     * - "halt": the launch cannot go on; a finding says why.
     * - "needsValues": the kernel reads a tensor's value in a run that has none.
     */
    readonly reason: "suspend" | "exit" | "halt" | "needsValues",
    /** For a halt: the message of its finding. */
    readonly explanation?: string,
  ) {}
}

/** The user's code called the API in a way that the types forbid, or failed an assertion. It becomes a `kernel-error`. */
export class KernelError extends Error {}
