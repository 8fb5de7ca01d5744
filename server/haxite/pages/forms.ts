// The rule for forms: the controls are those that the schema of the form's route asks for.
import { didYouMean } from '../problems/suggest.js';
import { missingFields, type Address } from './addresses.js';
import { formOf, linkFaults, meaningsOf, scriptedRequest, submissionOf, type Link } from './links.js';
import { attributeOf, keywordOf, valueOf, type Element, type Fault, type Page } from './page.js';
import { allowsOnlySelf } from './policy.js';
import { keysOf, lookUp, paramsOf, refusalOf, type RouteFacts, type ShapeFacts } from './route-facts.js';
import type { Site } from './site.js';
import { isKnown, knownStart, shown, unknownText } from './unknown.js';

interface Control {
  element: Element;
  name: string;
  at: number;
  type: string;
}

/** One way to send a form. A button may have a way of its own. */
interface Submission {
  link: Link;
  route: RouteFacts & { shape: ShapeFacts };
  /** The names in the action's query. */
  given: string[];
}

const controlNames = new Set(['input', 'select', 'textarea', 'button']);
const buttonTypes = new Set(['submit', 'image', 'button', 'reset']);
const fixedTypes = new Set(['hidden', 'radio', 'checkbox', 'submit']);
/** The inputs of `form()`, and the one that a browser fills. */
const reservedName = /^(haxite-|_charset_$)/;

function controlOf(element: Element): Control[] {
  const { name: tag, isOpen } = element;
  const attribute = attributeOf(element, 'name');
  // A custom element with a name is taken for a control.
  if (!(controlNames.has(tag) || tag.includes('-')) || (!attribute?.value && !isOpen)) return [];
  const type = keywordOf(element, 'type') ?? (tag === 'button' ? 'submit' : isOpen ? unknownText : tag);
  const name = attribute?.value ?? unknownText;
  if (type === 'button' || type === 'reset' || type === 'image' || reservedName.test(name)) return [];
  return [{ element, name, at: attribute?.at ?? element.at, type }];
}

function linksOfForm(form: Element, members: Element[]): Link[] {
  const request = scriptedRequest(form);
  const here = {
    name: 'action',
    value: form.isOpen ? unknownText : '',
    start: form.at,
    at: form.at,
    end: form.at,
  };
  const action = attributeOf(form, 'action') ?? here;
  const own = submissionOf(form, form, request ?? action);
  if (request) own.method = request.name.replace(/.*-/, '').toUpperCase();
  const buttons = members.filter(
    (each) => attributeOf(each, 'formaction') ?? attributeOf(each, 'formmethod'),
  );
  return [
    own,
    ...buttons.map((button) => submissionOf(button, form, attributeOf(button, 'formaction') ?? action)),
  ];
}

function submissionsOf(page: Page, link: Link, site: Site): (Submission | undefined)[] {
  const meanings = meaningsOf(page, link.text, site);
  if (meanings.length === 0) return [undefined];
  return meanings.map((address) => {
    const { route } = site.addresses.find(address, link.method);
    if (!route?.shape) return undefined;
    // A form with no action, whose page takes no arguments, is for a script.
    if (link.text === '' && link.method === 'GET' && Object.keys(route.shape.fields).length === 0)
      return undefined;
    // A browser replaces the query of a GET form's action.
    const keepsQuery = link.method !== 'GET' || link.attribute.name.includes('hx-');
    const query = keepsQuery ? address.query.map(([name]) => name) : [];
    // With no action, the form is sent with the query of its page.
    const given = link.text === '' && keepsQuery ? fieldsOfPage(site, address) : query;
    return { link, route: { ...route, shape: route.shape }, given };
  });
}

const fieldsOfPage = ({ addresses }: Site, address: Address): string[] =>
  Object.keys(addresses.find(address, 'GET').route?.shape?.fields ?? {});

const labelOf = ({ method, path }: RouteFacts): string => `${method} ${path}`;

function controlFault(
  page: Page,
  { element, name, at, type }: Control,
  { route }: Submission,
): Fault | undefined {
  const { field, missing } = lookUp(route.shape, keysOf(route.shape, name));
  if (missing && !(type === 'hidden' && route.formFields?.includes(name))) {
    const meant = didYouMean(missing.key, missing.known);
    return {
      at,
      message: `The schema of ${labelOf(route)} has no "${shown(name)}", so its value is dropped.${meant}`,
    };
  }
  if (!field) return undefined;
  const takesFile = field.type === 'file';
  if (
    isKnown(type) &&
    !element.name.includes('-') &&
    field.type !== 'unknown' &&
    takesFile !== (type === 'file')
  ) {
    const need = takesFile ? 'is a file, so its input needs type="file"' : 'is not a file';
    return { at, message: `In the schema of ${labelOf(route)}, "${shown(name)}" ${need}.` };
  }
  const options = type === 'select' ? page.elements.filter(({ select }) => select === element) : [];
  for (const holder of fixedTypes.has(type) ? [element] : options) {
    const value = attributeOf(holder, 'value');
    const need = value && !attributeOf(holder, 'disabled') && refusalOf(field, value.value);
    if (need)
      return {
        at: value.at,
        message: `For ${labelOf(route)}, "${shown(name)}" must be ${need}, and not "${value.value}".`,
      };
  }
  return undefined;
}

function enctypeFault(form: Element, { element, method, attribute }: Link, controls: Control[]): Fault[] {
  const file = controls.find(({ type }) => type === 'file');
  const encodings = [
    keywordOf(element, 'formenctype'),
    keywordOf(form, 'hx-encoding'),
    keywordOf(form, 'enctype'),
  ];
  const encoding = encodings.find(Boolean) ?? '';
  const isForScript = method === 'GET' && attribute.value === '';
  if (!file || !method || isForScript || form.isOpen || !isKnown(encoding)) return [];
  if (encoding === 'multipart/form-data' && method !== 'GET') return [];
  const message = `This form sends only the name of the file "${shown(file.name)}". Give it method="post" and enctype="multipart/form-data".`;
  return [{ at: element.at, message }];
}

function noPageFault({ route, link, given }: Submission, controls: Control[]): Fault[] {
  if (route.method === 'GET' || route.form !== undefined || link.attribute.name.includes('hx-')) return [];
  const others = Object.entries(route.shape.fields).filter(
    ([name]) => ![...paramsOf(route), ...given].includes(name),
  );
  const canBeRefused = ({ name, type, element }: Control): boolean => {
    if (fixedTypes.has(type) || buttonTypes.has(type) || element.name === 'select') return false;
    if (!isKnown(name)) return isKnown(type) && others.some(([, { isFree }]) => !isFree);
    return lookUp(route.shape, keysOf(route.shape, name)).field?.isFree === false;
  };
  if (!controls.some(canBeRefused)) return [];
  const message = `If ${labelOf(route)} refuses this form, no page shows it again, and what was typed is lost. Name the page's route in the option { form: '…' }.`;
  return [{ at: link.at, message }];
}

/** Where the action is computed but must be on this site, a name that no code mentions is still a mistake. */
function strayNames(page: Page, controls: Control[], { mentions }: Site): Fault[] {
  if (!mentions || page.policy === undefined || !allowsOnlySelf(page.policy, 'form-action')) return [];
  return controls.flatMap(({ name, at }) => {
    const [word] = /^[\w-]+(?=$|[.[])/.exec(isKnown(name) ? name : `${knownStart(name)} `) ?? [];
    if (!word || mentions(word)) return [];
    return [{ at, message: `No schema or handler has a field "${word}", so its value is dropped.` }];
  });
}

export function formFaults(page: Page, site: Site): Fault[] {
  const members = new Map(
    page.elements.filter(({ name }) => name === 'form').map((form) => [form, [] as Element[]]),
  );
  for (const element of members.size > 0 ? page.elements : [])
    members.get(formOf(page, element) as Element)?.push(element);

  const faults: Fault[] = [];
  // In a template, one form comes once for each branch, and a control in any of them counts.
  const sent = new Map<string, { submission: Submission; names: string[] }>();
  for (const [form, elements] of members) {
    if (form.form) {
      faults.push({
        at: form.at,
        message: 'This form is inside another, so a browser ignores it.',
        needsPage: true,
      });
      continue;
    }
    const controls = elements.flatMap(controlOf);
    const links = linksOfForm(form, elements);
    const ways = links.flatMap((link) => submissionsOf(page, link, site));
    const submissions = ways.filter((way) => way !== undefined);
    faults.push(...links.flatMap((link) => enctypeFault(form, link, controls)));

    // With no action, a form is sent to its own page.
    const isSentHere = links.length === 1 && !attributeOf(form, 'action') && !scriptedRequest(form);
    if (isSentHere) faults.push(...linkFaults(page, links, site).map(({ at, message }) => ({ at, message })));

    const action = links[0]?.text ?? '';
    if (action !== '' && knownStart(action) === '') faults.push(...strayNames(page, controls, site));
    for (const control of submissions.length === ways.length ? controls : []) {
      if (attributeOf(control.element, 'disabled') || scriptedRequest(control.element)) continue;
      const found = submissions.map((submission) => controlFault(page, control, submission));
      if (found[0] && found.every(Boolean)) faults.push(found[0]);
    }

    const isPartly = form.holdsUnknown ?? ['hx-vals', 'hx-include'].some((name) => valueOf(form, name));
    const names = isPartly ? [unknownText] : controls.map(({ name }) => name);
    for (const submission of submissions) {
      if (submission === submissions[0]) faults.push(...noPageFault(submission, controls));
      const key = JSON.stringify([page.placeOf(form.at), labelOf(submission.route)]);
      sent.set(key, { submission, names: [...(sent.get(key)?.names ?? []), ...submission.given, ...names] });
    }
  }

  for (const { submission, names } of sent.values()) {
    const { route, link } = submission;
    // A misspelt name has been reported already.
    const strays = names.filter((name) => lookUp(route.shape, keysOf(route.shape, name)).missing);
    const missing = missingFields(route, names).filter((name) => !didYouMean(name, strays));
    if (missing.length === 0) continue;
    const list = missing.map((name) => `"${name}"`).join(', ');
    const message = `${labelOf(route)} needs ${list}, for which this form has no control.`;
    faults.push({ at: link.element.at, message, needsPage: true });
  }
  return faults;
}
