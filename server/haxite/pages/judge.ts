import { classFaults, stylesOf, type ClassFault, type PageStyles } from './classes.js';
import { formFaults } from './forms.js';
import { idFault, idsOf, referencesOf, scopedIdFaults, type Ids, type Reference } from './ids.js';
import { linkFaults, linksOf, type Link } from './links.js';
import type { Fault, Page } from './page.js';
import { policyFaults } from './policy.js';
import type { Site } from './site.js';

export interface Verdict {
  /** Each is a fault of a link, of a class, or of something else. */
  faults: (Fault & { link?: Link } & Partial<ClassFault>)[];
  links: Link[];
  ids: Ids;
  /** A reference has a message if the page lacks its id. */
  references: (Reference & { message: string | undefined })[];
  unreadStyles: PageStyles['unread'];
}

/** Applies every rule to one page, be it a template's or one that was sent. */
export function judge(page: Page, site: Site): Verdict {
  const links = linksOf(page);
  const styles = stylesOf(page, links, site);
  const ids = idsOf(page);
  return {
    faults: [
      ...linkFaults(page, links, site),
      ...formFaults(page, site),
      ...classFaults(page, styles, site),
      ...scopedIdFaults(page, site),
      ...policyFaults(page, links, site),
    ],
    links,
    ids,
    references: referencesOf(page, links).map((each) => ({ ...each, message: idFault(each.id, ids, site) })),
    unreadStyles: styles.unread,
  };
}
