import { belongsTo, file, hasMany, image, model, policy, string, User } from 'haxite';

@policy((user, is) => {
  if (!user) return false;
  const own = is('ownerId', '=', user.id);
  return {
    read: is.or(own, is('title', '=', 'Shared')),
    write: own,
    fields: user.level === 2 ? ['title'] : undefined,
    defaults: { ownerId: user.id },
  };
})
export class Claim extends model(
  'claims',
  {
    title: string(20),
    owner: belongsTo(() => User),
    proof: file({ max: '20 MB' }).nullable(),
    photo: image({ max: '1 MB', sizes: { card: [100, 50], page: 300 } }).nullable(),
    poster: image({ public: true, types: ['image/jpeg', 'image/gif'], sizes: { card: [40, 40] } }).nullable(),
    sealed: file().secret().nullable(),
    receipts: hasMany(() => Receipt),
  },
  { admin: { level: 1, children: ['receipts'] } },
) {}

@policy((user, is) => {
  const own = user && is('claim.ownerId', '=', user.id);
  return { read: own, write: own };
})
export class Receipt extends model(
  'receipts',
  {
    claim: belongsTo(() => Claim, { onDelete: 'cascade' }),
    label: string(10),
    scan: file({ max: '2 kB', types: ['application/pdf', 'text/csv', 'image/*'] }),
  },
  { admin: { level: 1 } },
) {}

/** It has no policy. */
export class Memo extends model('memos', { attachment: file().column('attached') }) {}
