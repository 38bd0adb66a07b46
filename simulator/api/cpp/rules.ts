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

export const notExportable = defineRule({
  id: "not-exportable",
  severity: "error",
  summary: "This TypeScript has no faithful form in Ascend C, so nothing is exported.",
});

export const exportDiffers = defineRule({
  id: "export-differs",
  severity: "warning",
  summary: "The exported kernel computes this in float and the simulator in double, so the last bits may differ.",
});
