import "./advice";
import "./calls";
import "./hazards";
import "./launch";
import "./library";
import "./matmul";
import { definedRules, type Rule } from "./rule";

export const RULES: readonly Rule[] = definedRules();
