import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { ROOT } from '../../scripts/freshness.mjs';

const BROWSER_NAMES = ['chromium', 'chromium-browser', 'google-chrome'];

function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => BROWSER_NAMES.map((name) => join(folder, name)));
  const found = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (found === undefined) throw new Error('these tests need Chromium: install it, or set CHROMIUM to its path');
  return found;
}

/**
 * One Chromium for the tests of a file. What it returns opens a URL in a new profile, and fails the running test
 * if the page throws, breaks its content policy or asks another host for anything.
 */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: ['--disable-gpu', '--disable-quic'] });
  });
  afterAll(() => browser?.close());

  return async (url, options = {}) => {
    const context = await browser.newContext({ viewport: { width: 1200, height: 720 }, timezoneId: 'UTC', ...options });
    const page = await context.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => /Content Security Policy/i.test(message.text()) && faults.push(message.text()));
    page.on('request', (request) => {
      const target = new URL(request.url());
      if (target.protocol.startsWith('http') && target.origin !== new URL(url).origin) faults.push(target.href);
    });
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    return new ConsolePage(page);
  };
}

/** A reverse proxy that serves `target` below `path`, and nothing elsewhere. Resolves to that URL. */
export async function proxyBelow(path, target) {
  const proxy = createServer((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (!url.startsWith(`${path}/`)) return outgoing.writeHead(404).end();
    const forwarded = request(target + url.slice(path.length), { method, headers }, (answer) => {
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers));
    });
    incoming.pipe(forwarded.on('error', () => outgoing.destroy()));
  });
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => proxy.close().closeAllConnections());
  return `http://127.0.0.1:${proxy.address().port}${path}`;
}

class ConsolePage {
  constructor(page) {
    this.page = page;
    this.editor = page.getByRole('textbox', { name: 'SQL' });
    this.grid = page.getByRole('grid');
  }

  button(name) {
    return this.page.getByRole('button', { name, exact: typeof name === 'string' });
  }

  async signIn(user = 'root', password = 'taosdata') {
    await this.page.getByLabel('User').fill(user);
    await this.page.getByLabel('Password').fill(password);
    await this.page.keyboard.press('Enter');
    await this.editor.waitFor();
    return this;
  }

  async write(sql) {
    await this.editor.press('ControlOrMeta+a');
    await this.page.keyboard.insertText(sql);
  }

  /** Replaces the editor's text, runs all of it, and waits until the console is idle. */
  async run(sql) {
    await this.write(sql);
    const sent = this.page.waitForRequest((request) => sql.includes(request.postData()));
    await this.editor.press('ControlOrMeta+Shift+Enter');
    await sent;
    await this.page.locator('[aria-busy=false]').waitFor();
  }

  /** The rows that are in the page. */
  rows() {
    return this.page.locator('[role=row]:has([role=gridcell])').evaluateAll((rows) => {
      return rows.map((row) => [...row.querySelectorAll('[role=gridcell]')].map((cell) => cell.textContent));
    });
  }

  text(selector) {
    return this.page.locator(selector).allTextContents();
  }

  lineLabels() {
    return this.text('.u-series:not(:first-child) .u-label');
  }

  /** Kept in .cache/screenshots/, to be looked at. */
  screenshot(name) {
    return this.page.screenshot({ path: join(ROOT, '.cache/screenshots', `${name}.png`), animations: 'disabled' });
  }
}
