// The browser's two stores, holding JSON. Where they are blocked or full, they keep nothing and the page works on.

function store(name) {
  function attempt(use) {
    try {
      return use(window[name]);
    } catch {
      return null;
    }
  }
  return {
    get: (key) => attempt((storage) => JSON.parse(storage.getItem(key))),
    set: (key, value) => attempt((storage) => storage.setItem(key, JSON.stringify(value))),
    remove: (key) => attempt((storage) => storage.removeItem(key)),
    keys: (prefix) => attempt((storage) => Object.keys(storage).filter((key) => key.startsWith(prefix))) ?? [],
  };
}

export const inBrowser = store("localStorage");
export const inTab = store("sessionStorage");

export const cookie = (name) => document.cookie.match(new RegExp(`(?:^|; )${name}=([^;]*)`))?.[1] ?? "";
