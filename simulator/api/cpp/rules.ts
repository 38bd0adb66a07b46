import { defineRule } from "../../rules/rule";

export const narrowing = defineRule({
  id: "narrowing",
  severity: "warning",
  summary: "In C++, a conversion to a narrower integer type changes a value.",
});

export const untranslatedCode = defineRule({
  id: "untranslated",
  severity: "warning",
  summary: "The Workbench cannot translate this C++, so it checks nothing from here on.",
});
