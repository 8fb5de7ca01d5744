import { manyToMany, model, string } from 'haxite';
import { Post } from './post.js';

export class Tag extends model(
  'tags',
  {
    name: string(40).unique(),
    posts: manyToMany(() => Post),
  },
  { admin: { label: 'blog.tags', labels: { name: 'blog.labels.name' } } },
) {
  /** The tags with these names, made where they do not exist yet. */
  static async named(names: string[]): Promise<Tag[]> {
    const existing = await Tag.where('name', 'in', names);
    return names.map((name) => existing.find((tag) => tag.name === name) ?? new Tag({ name }));
  }
}
