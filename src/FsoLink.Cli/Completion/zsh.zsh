# Completion of fsolink for zsh. In ~/.zshrc, after compinit:  source <(fsolink completion zsh)
_fsolink() {
  local -a found
  found=(${(f)"$(fsolink complete -- "${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
  if (( ${#found} == 0 )); then
    compset -P '*='
    _files
  elif [[ ${found[1]} == *= ]]; then
    compadd -S '' -- $found
  else
    compadd -- $found
  fi
}
compdef _fsolink fsolink
