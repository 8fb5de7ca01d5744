import { css, t } from 'haxite/browser';
import 'haxite/forms';

// Pages work without this script. It adds a button that shows what was typed in a password field.
for (const input of document.querySelectorAll<HTMLInputElement>('input[type=password]')) {
  const button = document.createElement('button');
  button.type = 'button';
  button.className = css.form.reveal;
  button.textContent = t.form.show;
  button.addEventListener('click', () => {
    const wasHidden = input.type === 'password';
    input.type = wasHidden ? 'text' : 'password';
    button.textContent = wasHidden ? t.form.hide : t.form.show;
  });
  input.after(button);
}
