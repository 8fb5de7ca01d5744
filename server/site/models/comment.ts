import { belongsTo, model, string, User } from 'haxite';
import { Post } from './post.js';

export class Comment extends model(
  'comments',
  {
    body: string(2000).validate((body) => body.trim() !== '', 'blog.commentRequired'),
    post: belongsTo(() => Post, { onDelete: 'cascade' }),
    author: belongsTo(() => User, { onDelete: 'cascade' }),
  },
  {
    admin: {
      label: 'blog.labels.comments',
      labels: { body: 'blog.postBody', post: 'blog.labels.post', author: 'blog.labels.author' },
    },
  },
) {}
