import { belongsTo, model, string, User } from 'haxite';
import { Post } from './post.js';

export class Comment extends model('comments', {
  body: string(2000).validate((body) => body.trim() !== '', 'blog.commentRequired'),
  post: belongsTo(() => Post, { onDelete: 'cascade' }),
  author: belongsTo(() => User, { onDelete: 'cascade' }),
}) {}
