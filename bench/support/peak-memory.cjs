// Preloaded into a measured process, to leave its peak resident size (KiB) in a file.
const { readFileSync, writeFileSync } = require('node:fs');

process.on('exit', () => {
  // On Linux, maxRSS starts from the size of the parent. VmHWM is the process's own.
  const peak =
    process.platform === 'linux'
      ? /^VmHWM:\s*(\d+)/m.exec(readFileSync('/proc/self/status', 'utf8'))[1]
      : String(process.resourceUsage().maxRSS);
  writeFileSync(process.env.PEAK_MEMORY_FILE, peak);
});
