// The language of the request or job that the running code belongs to.
import { AsyncLocalStorage } from 'node:async_hooks';

const storage = new AsyncLocalStorage<string | undefined>();

/** Undefined stands for the site's default language. */
export function currentLanguage(): string | undefined {
  return storage.getStore();
}

/** On Node 20 the storage slows every promise from its first use, so the default language alone never starts it. */
export function withLanguage<T>(lang: string | undefined, work: () => T): T {
  return lang === storage.getStore() ? work() : storage.run(lang, work);
}
