// Preloaded into a measured process, to leave its peak resident size (KiB) in a file.
process.on('exit', () => {
  const { maxRSS } = process.resourceUsage();
  require('node:fs').writeFileSync(process.env.PEAK_MEMORY_FILE, String(maxRSS));
});
