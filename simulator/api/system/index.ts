export * from "./cores";
