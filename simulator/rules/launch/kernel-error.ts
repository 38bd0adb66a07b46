import { defineRule } from "../rule";

export const kernelError = defineRule({
  id: "kernel-error",
  severity: "error",
  summary: "The file does not load, or its code throws.",
});
