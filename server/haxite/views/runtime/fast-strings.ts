import 'nunjucks';

// Nunjucks derives its SafeString from String.prototype. That makes V8 turn the prototype into a hash table and stop
// inlining string methods, in the whole process. Enumerating an object that inherits from it turns it back.
for (const _ in Object.create(String.prototype));
