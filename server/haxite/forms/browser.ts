/**
 * Adds and removes a form's rows in the page. Without this script, the same buttons ask the server.
 *
 * @example import 'haxite/forms';
 */

/** The server only orders rows by their index, so new ones need not follow on from the last. */
let nextIndex = 1_000_000;

function renumber(list: Element): void {
  for (const [index, row] of [...list.querySelectorAll(':scope > [data-row]')].entries())
    row.querySelector('[data-row-number]')?.replaceChildren(String(index + 1));
}

function addRow(pattern: HTMLTemplateElement): void {
  const placeholder = pattern.dataset['placeholder'] ?? '';
  pattern.insertAdjacentHTML('beforebegin', pattern.innerHTML.replaceAll(placeholder, String(nextIndex++)));
  pattern.previousElementSibling
    ?.querySelector<HTMLElement>('input:not([type=hidden]), select, textarea')
    ?.focus();
}

document.addEventListener('click', (event) => {
  const button = (event.target as Element).closest<HTMLButtonElement>(
    '[name=haxite-add], [name=haxite-remove]',
  );
  const list = button?.closest('[data-rows]');
  const pattern = list?.querySelector<HTMLTemplateElement>(':scope > template');
  if (!button || !list || !pattern) return;
  event.preventDefault();
  if (button.name === 'haxite-add') addRow(pattern);
  else {
    button.closest('[data-row]')?.remove();
    list.querySelector<HTMLElement>(':scope > [name=haxite-add]')?.focus();
  }
  renumber(list);
});

export {};
