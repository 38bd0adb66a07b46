export async function check(_paths: string[], _options: object): Promise<number> {
  throw new Error("check needs the static read");
}
