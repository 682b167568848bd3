const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/**
 * Resolves at the first signal to stop. A second one ends the process at once, unless
 * `ignoreRepeats` is set: a worker gets Ctrl-C from the terminal and again from its supervisor.
 */
export function stopSignal({ ignoreRepeats = false } = {}): Promise<void> {
  return new Promise((resolve) => {
    const onSignal = (): void => {
      if (!ignoreRepeats) for (const signal of SIGNALS) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of SIGNALS) process.on(signal, onSignal);
  });
}
