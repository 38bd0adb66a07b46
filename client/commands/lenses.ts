// The editor forgets a lens's arguments when it renews the lenses, which it does whenever a result arrives, and a click
// at that moment fails. A command without arguments is not forgotten, so each lens gets one of its own.
import * as vscode from "vscode";

export class LensBinder implements vscode.Disposable {
  private readonly bound = new Map<string, { id: string; registration: vscode.Disposable }>();

  bind({ range, command }: vscode.CodeLens): vscode.CodeLens {
    if (!command?.arguments?.length) return new vscode.CodeLens(range, command);
    const { title, tooltip, command: target, arguments: args } = command;
    const key = JSON.stringify([target, args]);
    if (!this.bound.has(key)) {
      const id = `_${target}.${this.bound.size}`;
      const registration = vscode.commands.registerCommand(id, () => vscode.commands.executeCommand(target, ...args));
      this.bound.set(key, { id, registration });
    }
    return new vscode.CodeLens(range, { title, tooltip, command: this.bound.get(key)!.id });
  }

  dispose(): void {
    for (const { registration } of this.bound.values()) registration.dispose();
  }
}
