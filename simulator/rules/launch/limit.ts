import { defineRule } from "../rule";

export const limit = defineRule({
  id: "limit",
  severity: "error",
  summary: "A stated limit of time, memory or size is reached.",
});
