/** A `Log` that keeps its entries. Errors are printed too, since they are faults of the server. */
export function recordingLog({ printErrors = true } = {}) {
  const entries = [];
  const recorder = (level) => (details, message) => {
    entries.push({ level, message, ...details });
    if (level === 'error' && printErrors) console.error(message, details);
  };
  return {
    entries,
    debug: recorder('debug'),
    info: recorder('info'),
    warn: recorder('warn'),
    error: recorder('error'),
  };
}
