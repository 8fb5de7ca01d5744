// What every contender shows.

export const texts = {
  en: {
    site: 'Orders & more',
    home: 'Home',
    orders: 'Orders',
    fortunes: 'Fortunes',
    signedIn: 'Signed in as',
    number: 'Number',
    customer: 'Customer',
    note: 'Note',
    state: 'State',
    open: 'Open',
    closed: 'Closed',
  },
  fr: {
    site: 'Commandes & cie',
    home: 'Accueil',
    orders: 'Commandes',
    fortunes: 'Maximes',
    signedIn: 'Session de',
    number: 'Numéro',
    customer: 'Client',
    note: 'Remarque',
    state: 'État',
    open: 'Ouverte',
    closed: 'Fermée',
  },
};

export const languageOf = (headers) => (headers['accept-language']?.startsWith('fr') ? 'fr' : 'en');

export const orders = Array.from({ length: 20 }, (_, at) => ({
  id: at + 1,
  customer: `Customer number ${at + 1}`,
  note: `<b>"${at}" & more</b>, with a few plain words`,
  open: at % 3 === 0,
}));

export const fortunes = [
  'Measure twice, then measure the ruler.',
  'A cache is a promise to be wrong later.',
  '<script>alert("This stays text.")</script>',
  'Qui va lentement n’a pas lu le profil.',
  'Every queue is empty on average & full on Friday.',
  'The fastest query is the one not sent.',
  '急がば回れ',
  'Names outlive the reasons for them.',
  "It's never the clock, until it is.",
  'Backups are a rumour until restored.',
  'Small files make short arguments.',
  'Zero is a number too.',
];

export function withOneMore(rows) {
  return [...rows, { id: 0, message: 'One more, added for this request.' }].sort((a, b) =>
    a.message < b.message ? -1 : 1,
  );
}

/** The least level that may see the page. */
export const pageLevel = 5;
