import { VisorError } from 'taskvisor';
import { checkMeasureOptions, type MeasureOptions } from 'taskvisor/latency';
import { fixedAddressesOf } from '../measure/fixed-addresses.js';
import { statusPatterns } from '../measure/statuses.js';

const OPTION = /(?<!header |not )"(timeout|method|ca|resolve|maxBytes|expectStatus|expectText)"/g;

/** Refuses what `measureUrl` would refuse, in the words of the flags, and warns of what will not do what it seems to. */
export function checkFlags(measuring: MeasureOptions, urls: string[], warn: (message: string) => void): void {
  try {
    checkMeasureOptions(measuring);
  } catch (error) {
    const flagOf = (_: string, name: string): string => `--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}`;
    throw new VisorError('BAD_OPTION', (error as Error).message.replace(OPTION, flagOf));
  }

  const proxy = Object.keys(process.env).find((name) => /^(https?|all)_proxy$/i.test(name) && process.env[name]);
  if (proxy) warn(`${proxy} is set, and not used: each URL is measured over a direct connection.`);

  const { expectStatus, follow = true, resolve = [] } = measuring;
  if (follow && statusPatterns(expectStatus).every((pattern) => /^3(0[12378x]|xx)$/.test(pattern))) {
    warn('--expect-status is of the answer after all redirects. To expect a redirect itself, add --no-follow.');
  }
  for (const entry of [resolve].flat()) {
    if (!urls.some((url) => URL.canParse(url) && fixedAddressesOf(new URL(url), entry))) {
      warn(`--resolve ${entry} matches no URL's host and port, so only a redirect can use it.`);
    }
  }
}
