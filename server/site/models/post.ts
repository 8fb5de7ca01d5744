import { belongsTo, hasMany, image, manyToMany, model, policy, string, text, User } from 'haxite';
import { Comment } from './comment.js';
import { Tag } from './tag.js';

/** Everyone reads. A writer adds, changes and deletes their own posts, and an admin any. */
@policy((user, is) => {
  if (!user || user.level < 5) return { read: true };
  const defaults = { authorId: user.id };
  if (user.level >= 10) return { read: true, write: true, defaults };
  return {
    read: true,
    write: is('authorId', '=', user.id),
    fields: ['title', 'body', 'cover', 'tags'],
    defaults,
  };
})
export class Post extends model(
  'posts',
  {
    title: string(255).validate((title) => title.trim() !== '', 'blog.titleRequired'),
    body: text(),
    cover: image({ max: '10 MB', public: true, sizes: { wide: [704, 320] } }).nullable(),
    author: belongsTo(() => User),
    tags: manyToMany(() => Tag),
    comments: hasMany(() => Comment),
  },
  {
    indexes: [['created']],
    admin: {
      label: 'blog.labels.posts',
      labels: {
        title: 'blog.postTitle',
        body: 'blog.postBody',
        cover: 'blog.postCover',
        author: 'blog.labels.author',
      },
    },
  },
) {
  get paragraphs(): string[] {
    return this.body.split(/\n\s*\n/).map((paragraph) => paragraph.trim());
  }
}
