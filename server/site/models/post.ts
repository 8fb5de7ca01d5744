import { belongsTo, hasMany, manyToMany, model, string, text, User } from 'haxite';
import { Comment } from './comment.js';
import { Tag } from './tag.js';

export class Post extends model(
  'posts',
  {
    title: string(255).validate((title) => title.trim() !== '', 'blog.titleRequired'),
    body: text(),
    author: belongsTo(() => User),
    tags: manyToMany(() => Tag),
    comments: hasMany(() => Comment),
  },
  {
    indexes: [['created']],
    admin: {
      label: 'blog.labels.posts',
      labels: { title: 'blog.postTitle', body: 'blog.postBody', author: 'blog.labels.author' },
    },
  },
) {
  get paragraphs(): string[] {
    return this.body.split(/\n\s*\n/).map((paragraph) => paragraph.trim());
  }

  /** Its author may edit a post, and so may an admin. */
  isEditableBy(user: User | null): boolean {
    return user !== null && (user.level >= 10 || (user.level >= 5 && user.id === this.authorId));
  }
}
