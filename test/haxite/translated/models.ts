import { belongsTo, hasMany, model, policy, string, text, translated } from 'haxite';

export class Shelf extends model('shelves', {
  name: translated(string(20)).unique(),
  books: hasMany(() => Book),
}) {}

@policy((user) => ({
  read: true,
  write: Boolean(user),
  fields: user?.level === 10 ? undefined : ['title', 'shelf'],
}))
export class Book extends model(
  'books',
  {
    title: translated(string(20).validate((title) => title !== 'rude', 'Be polite.')),
    blurb: translated(text().nullable()),
    shelf: belongsTo(() => Shelf).nullable(),
  },
  { admin: { level: 1 } },
) {}
