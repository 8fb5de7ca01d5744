import type { Forms } from '../dispatch/index.js';
import { definePart } from '../parts/part.js';
import { ReceiptTable } from './receipt-table.js';
import { earlierAnswer } from './repeats.js';
import { showPage } from './show-page.js';

/** `form()` in templates, and the receipts that give a form one effect. */
export const forms = definePart({
  name: 'forms',
  folder: import.meta.dirname,
  start({ database }): Forms & { sweep(): Promise<void> } {
    const receipts = new ReceiptTable(database);
    return {
      show: showPage,
      earlierAnswer: (c, form, willRun) => earlierAnswer(receipts, c, form, willRun),
      sweep: () => receipts.sweep(),
    };
  },
});
