import { execFileSync } from "node:child_process";

/** The live children of a process, and its own resident memory in bytes. */
export function inspect(pid: number) {
  // Windows gives a console program a host process of its own, which is no child of ours.
  const script =
    "Get-CimInstance Win32_Process | ? Name -ne 'conhost.exe' | % { '{0} {1} {2} R' -f $_.ProcessId, $_.ParentProcessId, ($_.WorkingSetSize -shr 10) }";
  const listing =
    process.platform === "win32"
      ? execFileSync("powershell", ["-NoProfile", "-Command", script], { encoding: "utf8" })
      : execFileSync("ps", ["-A", "-o", "pid=,ppid=,rss=,state="], { encoding: "utf8" });
  const rows = listing
    .trim()
    .split("\n")
    .map((row) => row.trim().split(/\s+/));
  const live = rows.filter((row) => !row[3].startsWith("Z")).map((row) => row.map(Number));
  return {
    isAlive: live.some(([own]) => own === pid),
    children: live.filter(([, parent]) => parent === pid).map(([own]) => own),
    residentBytes: (live.find(([own]) => own === pid)?.[2] ?? 0) * 1024,
  };
}
